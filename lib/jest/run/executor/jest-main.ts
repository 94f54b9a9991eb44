// Jest's own command line, which then exits, whatever a globalSetup has left open. `--forceExit` would print advice.
import { requireIn } from "../../../host/jest/project-jest";

// The command that reads these may have been killed.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => undefined);
process.env.NODE_ENV ??= "test";
const jest = requireIn(process.cwd())("jest") as { run(): Promise<void> };
void jest.run().then(() => process.exit());
