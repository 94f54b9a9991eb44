// The process that builds one worker's fixtures, or the run's.
import { useJestAt } from "../../../host/jest/project-jest";
import { stopDescendantsWithChildren } from "../../../host/node/children";
import { enableImport } from "../../../host/node/native-import";
import { serve } from "../serve";
import { ScopeService } from "./service";

const [jestConfig = "", workerId] = process.argv.splice(2);
useJestAt(jestConfig);
enableImport();
if (process.platform === "win32") stopDescendantsWithChildren();
serve((globalConfig, parent) => new ScopeService(globalConfig, parent, workerId || undefined));
