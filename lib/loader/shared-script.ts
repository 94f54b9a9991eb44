import { Script } from "node:vm";
import { HAS_VM_MODULES } from "../host/internals/runtime";
import { isInstalled } from "../util/folders";
import { cachedScript, type NamedScriptOptions } from "../warm-start/code-cache";

/** A script that each sandbox runs afresh. An installed module's comes from the code cache. */
export function sharedScript(source: string, options: NamedScriptOptions): Script {
  const cached =
    isInstalled(options.filename) && cachedScript(source, options, { canImport: HAS_VM_MODULES });
  return cached || new Script(source, options);
}
