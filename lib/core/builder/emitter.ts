import type { CaseDriver } from "../cases/case-runner";
import type { PropertyInputs } from "../cases/property";
import type { Context, Definition, Site, Step } from "../model/context";
import type { Sample } from "../types/approvals";
import type { Declaration } from "../types/host";
import type { Mode } from "../types/test-node";

export interface DeclaredTest {
  readonly name: string;
  readonly mode: Mode;
  readonly timeout: number | undefined;
  readonly retries: number | undefined;
  readonly failing: boolean;
  readonly concurrent: boolean;
  readonly levels: readonly Context[];
  readonly body: Step;
  readonly cases: CaseDriver | undefined;
}

export interface Row {
  readonly title: string;
  readonly cells: readonly unknown[];
}

export interface Samples {
  /** In the order of their titles. */
  readonly inputs: readonly { readonly title: string; readonly approvedFile: string; read(): Sample }[];
  /** Where the search began. */
  readonly folder: string;
}

/** What the builder needs from the test framework. */
export interface Emitter {
  /** Opens a block around `declare`, and tells the tree as it does for the framework's own blocks. */
  context(name: string, mode: Mode, declare: () => void): void;
  test(test: DeclaredTest): void;
  shared(step: Step): () => Promise<unknown>;
  /** Throws if the table is not one. */
  rows(table: readonly unknown[], title: string): Row[];
  property(inputs: PropertyInputs): CaseDriver;
  samples(glob: string, extension: string): Samples;
  /** A mismatch fails the file, but lets its tests run. */
  approve(file: string, text: string, site: Site): void;
  print(value: unknown): string;
  definitionOf(declaration: Declaration): Definition;
  /** Is told of each `.only`. */
  focus(site: Site): void;
  /** Fails the file, but lets its tests run. */
  reportMismatch(site: Site, message: string, expected: readonly string[], actual: readonly string[]): void;
}
