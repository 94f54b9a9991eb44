import path from "node:path";
import { readJson } from "../../util/paths";
import { unmocked } from "../../util/unmocked";

export interface Package {
  readonly folder: string;
  readonly name?: unknown;
  readonly type?: unknown;
  readonly imports?: unknown;
  readonly exports?: unknown;
}

/** The package.json that each folder goes by. */
export class Packages {
  readonly #byFolder: Map<string, Package | undefined> = new Map();

  nearest(folder: string): Package | undefined {
    if (!this.#byFolder.has(folder))
      this.#byFolder.set(
        folder,
        unmocked(() => this.#find(folder)),
      );
    return this.#byFolder.get(folder);
  }

  /** Whether Node would take the file for an ES module, whatever is in it. */
  isModule(file: string): boolean {
    return (
      file.endsWith(".mjs") || (file.endsWith(".js") && this.nearest(path.dirname(file))?.type === "module")
    );
  }

  /** Whether `name`, such as "@shop/money/cents", is of the package that holds `file`. */
  isNameOf(name: string, file: string): boolean {
    // A folder of builds may have a package.json that only says their type.
    let found = this.nearest(path.dirname(file));
    while (found && found.name === undefined && path.dirname(found.folder) !== found.folder)
      found = this.nearest(path.dirname(found.folder));
    return typeof found?.name === "string" && `${name}/`.startsWith(`${found.name}/`);
  }

  #find(folder: string): Package | undefined {
    try {
      const { name, type, imports, exports } = readJson(path.join(folder, "package.json"));
      return { folder, name, type, imports, exports };
    } catch {
      const parent = path.dirname(folder);
      return parent === folder || path.basename(folder) === "node_modules" ? undefined : this.nearest(parent);
    }
  }
}
