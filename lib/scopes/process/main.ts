// The process that builds one worker's fixtures, or the run's.
import { useJestAt } from "../../host/project-jest";
import { serve } from "../serve";
import { enableImport } from "./native-import";
import { ScopeService } from "./service";
import { stopDescendantsWithChildren } from "./windows-children";

const [jestConfig = "", workerId] = process.argv.splice(2);
useJestAt(jestConfig);
enableImport();
if (process.platform === "win32") stopDescendantsWithChildren();
serve((globalConfig, parent) => new ScopeService(globalConfig, parent, workerId || undefined));
