// Runs none of the user's code, so it is never blocked. It outlives Jest for as long as the tear-down takes.
import { serve } from "../serve";
import { Supervisor } from "./supervisor";

const [socket = "", jestConfig = ""] = process.argv.slice(2);
serve((globalConfig) => new Supervisor(globalConfig, socket, jestConfig));
