import type { JestEnvironment } from "@jest/environment";
import { connect } from "node:net";
import { deserialize } from "node:v8";
import type { RemoteOutcome } from "../../core/lifecycle/remote";
import { nextTimer, now } from "../../core/lifecycle/steps/clock";
import type { Definition } from "../../core/model/context";
import { emitInMainProcess } from "../../host/jest/runner";
import { unmocked } from "../../util/unmocked";
import type { TestFile } from "../file/test-file";
import { obstacleAt } from "./address";
import { openReply } from "./data";
import {
  failedWith,
  LISTEN_EVENT,
  requestFor,
  runsInBand,
  type Address,
  type AddressedConfig,
  type FixtureRequest,
  type Reply,
} from "./protocol";

const MOST_MS_TO_CONNECT = 30_000;
const NOT_LISTENING: readonly unknown[] = ["ENOENT", "ECONNREFUSED", "EAGAIN", "EBUSY"];

/** Asks for a worker or run fixture on behalf of a test file. */
export async function fetchFixture(
  file: TestFile,
  definition: Definition,
  environment: JestEnvironment,
): Promise<RemoteOutcome> {
  const address = (file.globalConfig as AddressedConfig).minutestScopes;
  const { scope } = definition;
  if (!address) {
    return failedWith(
      `A ${scope} fixture needs the scopes runner, which this project does not use. ` +
        'Add runner: "minutest-jest/scopes" to its Jest config, or have your own runner extend that one.',
    );
  }
  const request = requestFor(definition, {
    project: file.projectConfig.id,
    environment: {
      conditions: environment.exportConditions && [...environment.exportConditions()],
      hasDocument: "document" in environment.global,
    },
    workerId: process.env.JEST_WORKER_ID ?? "1",
    testFile: file.path,
    isStrict: file.options.strict,
  });
  const reply = await (runsInBand.get(address.token)?.ask(request) ?? askFromWorker(address, request));
  return unmocked(() => openReply(reply, environment.global));
}

async function askFromWorker(address: Address, request: FixtureRequest): Promise<Reply> {
  unmocked(() => emitInMainProcess(LISTEN_EVENT));
  for (const deadline = now() + MOST_MS_TO_CONNECT; ; await nextTimer(5)) {
    try {
      return await exchange(address, request);
    } catch (error) {
      const obstacle = unmocked(() => obstacleAt(address.socket));
      if (!obstacle && NOT_LISTENING.includes((error as { code?: unknown }).code) && now() < deadline)
        continue;
      return failedWith(
        `Jest's main process could not be reached for this fixture: ${obstacle ?? String(error)}`,
      );
    }
  }
}

function exchange({ socket, token }: Address, request: FixtureRequest): Promise<Reply> {
  const chunks: Buffer[] = [];
  return new Promise((resolve, reject) => {
    unmocked(() => connect(socket))
      .on("data", (chunk: Buffer) => chunks.push(chunk))
      .on("error", reject)
      .on("close", resolve)
      .write(`${token}${JSON.stringify(request)}\n`);
  }).then(() => unmocked(() => deserialize(Buffer.concat(chunks)) as Reply));
}
