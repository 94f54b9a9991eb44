import { parseTsconfig } from "get-tsconfig";
import { existsSync } from "node:fs";
import { packageManager } from "../../util/terminal";
import { installedVersion, projectNodeFlags } from "../project/scripts";
import { setInJson } from "./json-text";
import { read, type FileEdit, type InitPlan, type Manifest } from "./project";
import { wrapExport } from "./script-config";

const TSCONFIG = `{
  "compilerOptions": {
    "target": "es2022",
    "module": "preserve",
    "rootDir": ".",
    "strict": true,
    "skipLibCheck": true,
    "types": ["jest", "node"]
  }
}
`;

const IMPORT = 'import { describe } from "minutest-jest";';

const firstTest = (imports: string, type: string): string => `${imports}

describe${type}("a stack", ({ fixture, it }) => {
  fixture(() => ["apple"]);

  it("pops its item", (stack) => expect(stack.pop()).toBe("apple"));
  it("is new for each test", (stack) => expect(stack).toEqual(["apple"]));
});
`;

const created = (file: string, after: string): FileEdit => ({ file, before: undefined, after });

/** What a project with no Jest config needs. */
export function planNewConfig({ type }: Manifest, hasTests: boolean, typescript: boolean): InitPlan {
  const isModule = type === "module";
  const preset = projectNodeFlags().length > 0 ? "minutest-jest/esm" : "minutest-jest";
  const config = (more = ""): FileEdit => {
    const text = `${isModule ? "export default" : "module.exports ="} { preset: "${preset}"${more} };\n`;
    return created("jest.config.js", typescript ? wrapExport(text, "jest.config.js", true) : text);
  };
  if (hasTests) return { edits: [config()], notes: [] };
  const folder = existsSync("src") ? "src/" : "";
  const missing = missingForTypeScript(typescript);
  if (missing?.length === 0) return { edits: [config(), ...inTypeScript(folder, isModule)], notes: [] };
  const test = firstTest('const { describe } = require("minutest-jest");', "");
  const notes = missing ? [`To write tests in TypeScript: ${packageManager().add} ${missing.join(" ")}`] : [];
  if (!isModule) return { edits: [config(), created(`${folder}stack.test.js`, test)], notes };
  const findsCjs = !installedVersion("jest")?.startsWith("29.");
  return {
    edits: [
      config(findsCjs ? "" : ', testMatch: ["**/*.test.?([cm])[jt]s?(x)"]'),
      created(`${folder}stack.test.cjs`, test),
    ],
    notes: [
      ...notes,
      'JavaScript tests that use import need preset: "minutest-jest/esm", and Node\'s --experimental-vm-modules.',
    ],
  };
}

/** Undefined in a project without TypeScript. */
function missingForTypeScript(isOn7: boolean): string[] | undefined {
  const version = installedVersion("typescript");
  if (!version) return undefined;
  const compiler = parseInt(version) < 7 && !isOn7 ? ["ts-jest"] : [];
  const missing = [
    "@types/jest",
    ...(existsSync("tsconfig.json") ? [] : ["@types/node"]),
    ...compiler,
  ].filter((name) => !installedVersion(name));
  return version.startsWith("7.0.") ? [...missing, "typescript@7"] : missing;
}

function inTypeScript(folder: string, isModule: boolean): FileEdit[] {
  const test = (imports: string): FileEdit =>
    created(`${folder}stack.test.ts`, firstTest(imports, "<string[]>"));
  if (!existsSync("tsconfig.json")) return [test(IMPORT), created("tsconfig.json", TSCONFIG)];
  const { types, module = "", verbatimModuleSyntax } = parseTsconfig("tsconfig.json").compilerOptions ?? {};
  // As `tsc --init` sets it up, a CommonJS file may not say `import … from`.
  const mustRequire = verbatimModuleSyntax && !isModule && /^(node|commonjs)/i.test(module);
  const first = test(
    mustRequire ? 'import minutest = require("minutest-jest");\n\nconst { describe } = minutest;' : IMPORT,
  );
  const seesJest = types?.includes("jest") ?? parseInt(installedVersion("typescript") ?? "") < 6;
  return seesJest ? [first] : [first, withJestTypes(types ?? [])];
}

function withJestTypes(inherited: readonly string[]): FileEdit {
  const before = read("tsconfig.json");
  return {
    file: "tsconfig.json",
    before,
    after: setInJson(before, ["compilerOptions", "types"], ["jest", ...inherited]),
  };
}
