/** Whether a debugger can attach, or a tool such as c8 counts coverage. Both need each script as Jest or Node would compile it. */
export function isInspected(): boolean {
  if (process.env.NODE_V8_COVERAGE) return true;
  // Node can be built without it.
  return (
    process.features.inspector &&
    (require("node:inspector") as typeof import("node:inspector")).url() !== undefined
  );
}
