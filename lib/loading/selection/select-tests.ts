import type { Config } from "@jest/types";
import { existsSync } from "node:fs";
import path from "node:path";
import type { Select, SelectionRequest } from "../../host/jest/selection";
import { mayDeclareGlobals } from "../../util/module-lexer";
import { DECLARATION_FILE, TYPESCRIPT_FILE } from "../../util/paths";
import { escapeRegExp } from "../../util/text";
import { lazy } from "../../util/unmocked";
import type { Resolution } from "../loader/resolution";
import { isPath } from "../loader/tsconfig-paths";
import { mayCheckTypes } from "../tsconfig/tsconfigs";
import type { ApprovedPaths } from "./approved-paths";
import { ModuleGraph, withoutExtension, type Module } from "./module-graph";

const CONFIG_FILE =
  /^([jt]sconfig(\..+)?\.json|package\.json|(jest|babel)\.config\..+|\.babelrc(\..+)?|\.swcrc)$/;
// This only spares most files the parser.
const MAY_APPROVE = /\bapprove(Spec)?\b/;

/** The tests that the changed files may affect. It may pick too many, but not too few. */
export function selectTests(request: SelectionRequest, resolution: Resolution): ReturnType<Select> {
  const { changed, files, isTest, reportChange } = request;
  if (changed.length === 0 && !reportChange) return [];
  const { config } = resolution;
  const checksTypes = mayCheckTypes(config);
  const tests = files.filter(isTest);
  const shared = [
    ...filesNamedIn(config),
    ...(checksTypes ? files.filter((file) => DECLARATION_FILE.test(file)) : []),
  ];
  const graph = new ModuleGraph([...tests, ...shared], request, resolution, checksTypes);
  const modules = [...graph.modules.values()];
  const approvers = findApprovers(modules, graph, request);
  if (reportChange && approvers.length > 0) approvedPaths().watchApproved(config.id, approvers, reportChange);

  const deleted = changed.filter((file) => !existsSync(file));
  const affected = graph.withImporters([
    ...changed,
    ...modules
      .filter((module) => deleted.some((file) => mayHaveImported(module, file, resolution)))
      .map(({ file }) => file),
    ...approvers
      .filter((paths) => changed.some((file) => paths.mayInclude(file)))
      .map(({ module }) => module.file),
  ]);
  const configuredFolders = new Set([config.rootDir, ...graph.modules.keys()]);
  const affectsAll = (file: string): boolean => {
    if (CONFIG_FILE.test(path.basename(file))) {
      const folder = path.dirname(file);
      return [...configuredFolders].some((each) => (each + path.sep).startsWith(folder + path.sep));
    }
    if (!checksTypes || !TYPESCRIPT_FILE.test(file) || isTest(file)) return false;
    return DECLARATION_FILE.test(file) || (!deleted.includes(file) && mayDeclareGlobals(file));
  };
  const picksAll = shared.some((file) => affected.has(file)) || changed.some(affectsAll);
  return tests
    .filter((file) => picksAll || affected.has(file))
    .map((file) => ({ file, dependencies: graph.modules.get(file)?.dependencies ?? [] }));
}

/** The files that take part in every test of the project. */
function filesNamedIn(config: Config.ProjectConfig): string[] {
  const {
    setupFiles,
    setupFilesAfterEnv,
    snapshotSerializers,
    globalSetup,
    testEnvironment,
    resolver,
    transform,
  } = config;
  const others = [globalSetup, testEnvironment, resolver, ...transform.map(([, transformer]) => transformer)];
  return [
    ...setupFiles,
    ...setupFilesAfterEnv,
    ...snapshotSerializers,
    ...others.flatMap((file) => file ?? []),
  ];
}

const approvedPaths = lazy(() => require("./approved-paths") as typeof import("./approved-paths"));

function findApprovers(
  modules: readonly Module[],
  graph: ModuleGraph,
  { isTest }: SelectionRequest,
): ApprovedPaths[] {
  return modules
    .filter(({ text }) => MAY_APPROVE.test(text))
    .map((module) => new (approvedPaths().ApprovedPaths)(module, isTest(module.file), graph));
}

/** A name that led to the deleted file now leads nowhere, or to a file that comes later in the search. */
function mayHaveImported(
  { file, text, names, hasUnresolvedName }: Module,
  deleted: string,
  resolution: Resolution,
): boolean {
  const stem = path.basename(withoutExtension(deleted));
  const name = stem === "index" ? path.basename(path.dirname(deleted)) : stem;
  if (hasUnresolvedName || new RegExp(`["'\`/:]${escapeRegExp(name)}["'\`./]`).test(text)) return true;
  return names.some(
    (each) => !isPath(each) && resolution.aliasesOf(file, each, undefined).beforePackages.includes(deleted),
  );
}
