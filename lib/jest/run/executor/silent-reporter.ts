/** Takes the place of the project's reporters, which would print an empty run and write their files. */
export default class SilentReporter {
  onRunComplete(): void {}
}
