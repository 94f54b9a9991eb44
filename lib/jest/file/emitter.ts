import type { DeclaredTest, Emitter, Row, Samples } from "../../core/builder/emitter";
import type { CaseDriver } from "../../core/cases/case-runner";
import type { PropertyInputs } from "../../core/cases/property";
import type { Definition, Site, Step } from "../../core/model/context";
import { errorAt } from "../../core/model/site";
import type { Declaration, SandboxModules } from "../../core/types/host";
import type { Mode } from "../../core/types/test-node";
import { configure, latestEntry, type TestEntry } from "../../host/circus/entries";
import { originalOf } from "../../host/circus/reruns";
import { withFrames } from "../../util/stack";
import { lazy, unmocked } from "../../util/unmocked";
import { FixtureTest } from "./fixture-test";
import { readDefinition } from "./host-facts";
import type { FileServices } from "./services";

type Each = (...table: readonly unknown[]) => (title: string, body: (...cells: unknown[]) => unknown) => void;
type BindEach = (declare: (title: string, body: () => unknown[]) => void, supportsDone: boolean) => Each;

/** Declares contexts and tests with Jest's own `describe` and `test`. */
export class JestEmitter implements Emitter {
  readonly tests: Map<TestEntry, FixtureTest> = new Map();
  /** Tells our calls of Jest's `describe` and `test` from the user's own. */
  isDeclaring = false;
  readonly #focused: Set<Site> = new Set();

  constructor(private readonly services: FileServices) {}

  context(name: string, mode: Mode, declare: () => void): void {
    const { describe } = this.services.globals;
    this.isDeclaring = true;
    (mode === "skip" || mode === "only" ? describe[mode] : describe)(name, () => {
      this.isDeclaring = false;
      declare();
    });
  }

  test(declared: DeclaredTest): void {
    const { globals, realm, state } = this.services;
    const { name, mode, timeout } = declared;
    const test = new FixtureTest(declared, this.services);
    // Jest would capture up to 100 frames here, all to find a line that we already have.
    withFrames(realm.Error, 0, () => {
      this.isDeclaring = true;
      if (mode === "todo") globals.test.todo(name);
      else
        (mode === "run" ? globals.test : globals.test[mode])(
          name,
          Object.assign(test.run, { declared }),
          timeout,
        );
      this.isDeclaring = false;
    });
    const entry = latestEntry(state);
    configure(entry, { asyncError: declared.body.site });
    if (mode === "todo") return;
    configure(entry, { concurrent: declared.concurrent, failing: declared.failing });
    test.entry = entry;
    this.tests.set(entry, test);
  }

  /** For the run of another variant. Returns the new test, if the original is one of ours. */
  copy(copy: TestEntry): FixtureTest | undefined {
    const declared = this.tests.get(originalOf(copy))?.declared;
    if (!declared) return undefined;
    const test = new FixtureTest(declared, this.services, true);
    test.entry = copy;
    configure(copy, { fn: Object.assign(test.run, { declared }) });
    this.tests.set(copy, test);
    return test;
  }

  shared(step: Step): () => Promise<unknown> {
    return this.services.scopes.declareShared(step);
  }

  rows(table: readonly unknown[], title: string): Row[] {
    const bodies: { title: string; body: () => unknown[] }[] = [];
    // Jest's packages load their own dependencies on first use.
    unmocked(() => {
      const { bind } = this.services.file.jest.fromCircus("jest-each") as { bind: BindEach };
      bind((rowTitle, body) => bodies.push({ title: rowTitle, body }), false)(...table)(
        title,
        (...cells) => cells,
      );
    });
    // For a bad table, jest-each declares one body that throws.
    return bodies.map((row) => ({ title: row.title, cells: row.body() }));
  }

  property(inputs: PropertyInputs): CaseDriver {
    const { options } = this.services.file;
    const { source } = inputs;
    const [arbitrary] =
      "rules" in source
        ? source.rules.flatMap(({ arbitraries }) => arbitraries)
        : Object.values(source.arbitraries);
    return properties().propertyDriver({
      ...inputs,
      runs: inputs.runs ?? options.propertyRuns,
      seconds: options.propertySeconds,
      readGlobalSettings: fastCheck().globalSettingsReader(
        arbitrary,
        this.services.modules as SandboxModules,
        this.services.realm,
      ),
    });
  }

  samples(glob: string, extension: string): Samples {
    return this.services.approvals.findSamples(glob, extension, this.services.realm);
  }

  approve(file: string, value: string, site: Site): void {
    const notApproved = this.services.approvals.check({ file, value, site, isNamedByTest: false });
    if (notApproved) this.services.fileErrors.add(notApproved.error);
  }

  print(value: unknown): string {
    return this.services.printer.value(value);
  }

  definitionOf(declaration: Declaration): Definition {
    return readDefinition(declaration, this.services.file.path);
  }

  focus(site: Site): void {
    if (!this.services.file.globalConfig.ci || this.#focused.has(site)) return;
    this.#focused.add(site);
    this.services.fileErrors.add(
      errorAt(
        site,
        "A .only is not allowed under --ci, since it skips the other tests of this file. Remove it.",
      ),
    );
  }

  reportMismatch(site: Site, message: string, expected: readonly string[], actual: readonly string[]): void {
    const difference = unmocked(() => {
      const { diff } = this.services.file.jest.fromCircus(
        "jest-matcher-utils",
      ) as typeof import("jest-matcher-utils");
      return diff(expected.join("\n"), actual.join("\n"), {
        aAnnotation: "willRun",
        bAnnotation: "Declared",
      });
    });
    this.services.fileErrors.add(errorAt(site, `${message}\n\n${difference}`));
  }
}

const properties = lazy(
  () => require("../../core/cases/property") as typeof import("../../core/cases/property"),
);
const fastCheck = lazy(() => require("./fast-check-settings") as typeof import("./fast-check-settings"));
