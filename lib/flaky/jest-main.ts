// Jest's own command line, which then exits, whatever a globalSetup has left open. `--forceExit` would print advice.
import { requireIn } from "../host/project-jest";

process.env.NODE_ENV ??= "test";
const jest = requireIn(process.cwd())("jest") as { run(): Promise<void> };
void jest.run().then(() => process.exit());
