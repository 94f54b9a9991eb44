import type { OptionRules } from "../../util/options";
import { approve as approveValue } from "../lifecycle/checks/checks";
import { AttemptInfo } from "../lifecycle/info";
import { isThenable } from "../lifecycle/steps/coroutine";
import type { Callback, Site } from "../model/context";
import { errorAt } from "../model/site";
import type { TestNode } from "../types/test-node";
import type { Call } from "./call";
import { declareContext } from "./contexts";
import type { Samples } from "./emitter";
import { specOf } from "./spec";
import { declareTest } from "./tests";
import { beginCall, skippable, type BuilderState } from "./tree";

const OPTIONS: OptionRules = {
  extension: {
    fits: (value) => typeof value === "string" && /^(\.[^./\\\0]+)+$/.test(value),
    wanted: 'a file\'s ending with its dot, such as ".html"',
  },
};

/** `approve` and `approveSpec`. */
export function approveVerbs(state: BuilderState): Record<string, object> {
  const { tree } = state;
  return {
    approve: skippable(
      (mode) =>
        function approve(name: unknown, glob: unknown, body: unknown, options: unknown): void {
          const call: Call = beginCall(state, "approve", approve);
          const title = call.name(name);
          if (!isPath(glob) || glob.startsWith("!"))
            call.refuseValue(
              "its glob",
              glob,
              'Pass one that is relative to the test file, such as "samples/*.md".',
            );
          const callback = call.callback(body, "its body");
          const {
            timeout,
            retries,
            extension = ".txt",
          } = call.testOptions<{ extension: string }>(options, OPTIONS);
          const { inputs, folder } = tree.emitter.samples(glob, extension);
          if (inputs.length === 0) {
            call.refuse(
              `found no input for "${glob}" in ${folder}, so it would check nothing. ` +
                "The glob is relative to the test file, has / between folders, and needs a \\ before a bracket that is part of a name.",
            );
          }
          declareContext(tree, call, title, mode, () => {
            for (const input of inputs)
              declareTest(tree, call.site, {
                name: input.title,
                mode: "run",
                timeout,
                retries,
                body: sampleBody(call.site, callback, input),
              });
          });
        },
    ),
    approveSpec: function approveSpec(file: unknown): void {
      const call: Call = beginCall(state, "approveSpec", approveSpec);
      if (!isPath(file))
        call.refuseValue(
          "its file",
          file,
          'Pass a path from the test file\'s folder, such as "checkout.md".',
        );
      const { emitter } = tree;
      tree.finalChecks.push(() =>
        emitter.approve(
          file,
          specOf(call.context, (value) => emitter.print(value)),
          call.site,
        ),
      );
    },
  };
}

function isPath(value: unknown): value is string {
  return typeof value === "string" && value !== "" && !value.includes("\0");
}

function sampleBody(
  site: Site,
  callback: Callback,
  input: Samples["inputs"][number],
): TestNode<unknown>["body"] {
  return (fixture, t) => {
    const attempt = AttemptInfo.attemptOf(t);
    const check = (result: unknown): void => {
      if (result === undefined)
        throw errorAt(
          site,
          "The body of approve() returned nothing, so there is nothing to approve. Return the output for its input.",
        );
      approveValue(attempt, { file: input.approvedFile, value: result, site, isNamedByTest: false });
    };
    const result = callback.call(fixture, fixture, input.read(), t);
    return isThenable(result) ? Promise.resolve(result).then(check) : check(result);
  };
}
