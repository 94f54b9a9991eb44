import path from "node:path";
import { fileURLToPath } from "node:url";
import { callersOf, type Verb } from "../../model/site";
import { isInstalled } from "../../util/folders";

const MOST_FRAMES: number = 100;
const JESTS_CONFIG_LOADER: RegExp = /[/\\]node_modules[/\\]jest-(config|util)[/\\]/;

/**
 * The folder of the config file that is being loaded. That file may call `called` through helpers in other folders,
 * so it is the last of the project's files on the stack before Jest's own.
 */
export function configFolder(called: Verb): string {
  const files = callersOf(called, MOST_FRAMES)
    .map((frame) => frame.getFileName() ?? "")
    .map((name) => (name.startsWith("file:") ? fileURLToPath(name) : name))
    .filter((file) => path.isAbsolute(file) && !path.basename(file).startsWith(".pnp."));
  const loader = files.findIndex((file) => JESTS_CONFIG_LOADER.test(file));
  const config = files.slice(0, loader < 0 ? undefined : loader).findLast((file) => !isInstalled(file));
  return config ? path.dirname(config) : process.cwd();
}
