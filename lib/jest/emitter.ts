import type { Circus } from "@jest/types";
import path from "node:path";
import type { DeclaredTest, Emitter, Row } from "../builder/emitter";
import type { CaseDriver } from "../cases/trial";
import type { Site, Step } from "../model/context";
import { errorAt, withFrames } from "../model/site";
import type { Mode } from "../model/test-node";
import { FixtureTest } from "./fixture-test";
import type { Services } from "./services";
import type { SharedBlocks } from "./shared-blocks";

type Each = (...table: readonly unknown[]) => (title: string, body: (...cells: unknown[]) => unknown) => void;
type BindEach = (declare: (title: string, body: () => unknown[]) => void, supportsDone: boolean) => Each;

/** Declares contexts and tests with Jest's own `describe` and `test`. */
export class JestEmitter implements Emitter {
  readonly tests: Map<Circus.TestEntry, FixtureTest> = new Map();

  constructor(
    private readonly services: Services,
    private readonly sharedBlocks: SharedBlocks,
  ) {}

  context(name: string, mode: Mode, declare: () => void): void {
    const { describe } = this.services.globals;
    (mode === "skip" || mode === "only" ? describe[mode] : describe)(name, declare);
  }

  test(declared: DeclaredTest): void {
    const { globals, realm, state } = this.services;
    const { name, mode, timeout } = declared;
    const test = new FixtureTest(declared, this.services);
    // Jest would capture up to 100 frames here, all to find a line that we already have.
    withFrames(realm.Error, 0, () => {
      if (mode === "todo") globals.test.todo(name);
      else (mode === "run" ? globals.test : globals.test[mode])(name, test.run, timeout);
    });
    const entry = state.currentDescribeBlock.children.at(-1) as Circus.TestEntry;
    entry.asyncError = declared.body.site;
    if (mode === "todo") return;
    entry.concurrent = declared.concurrent;
    entry.failing = declared.failing;
    test.entry = entry;
    this.tests.set(entry, test);
  }

  shared(step: Step): () => Promise<unknown> {
    return this.sharedBlocks.declare(step);
  }

  rows(table: readonly unknown[], title: string): Row[] {
    const { bind } = this.services.file.jest.fromCircus("jest-each") as { bind: BindEach };
    const bodies: { title: string; body: () => unknown[] }[] = [];
    bind((rowTitle, body) => bodies.push({ title: rowTitle, body }), false)(...table)(
      title,
      (...cells) => cells,
    );
    // For a bad table, jest-each declares one body that throws.
    return bodies.map((row) => ({ title: row.title, cells: row.body() }));
  }

  property(arbitraries: Record<string, unknown>, runs: number | undefined): CaseDriver {
    /* eslint-disable @typescript-eslint/no-require-imports -- fast-check is loaded only by a file that uses it */
    const { propertyDriver } = require("../cases/property") as typeof import("../cases/property");
    const { FailureMemory } = require("../cases/failure-memory") as typeof import("../cases/failure-memory");
    /* eslint-enable @typescript-eslint/no-require-imports */
    const { globalConfig, projectConfig, options, path: testFile } = this.services.file;
    const directory = path.join(projectConfig.cacheDirectory, "minutest-jest", projectConfig.id);
    const memory = globalConfig.ci ? undefined : new FailureMemory(directory, testFile);
    return propertyDriver(arbitraries, runs ?? options.propertyRuns, memory);
  }

  reportMismatch(site: Site, message: string, expected: readonly string[], actual: readonly string[]): void {
    const { diff } = this.services.file.jest.fromCircus(
      "jest-matcher-utils",
    ) as typeof import("jest-matcher-utils");
    const difference = diff(expected.join("\n"), actual.join("\n"), {
      aAnnotation: "willRun",
      bAnnotation: "Declared",
    });
    this.services.fileErrors.add(errorAt(site, `${message}\n\n${difference}`));
  }
}
