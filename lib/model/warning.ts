import type { Site } from "./context";

/** Something that is allowed, but can leave a broken test green. */
export interface Warning {
  /** A file gets one warning of each kind. */
  readonly kind:
    | "hooks once"
    | "hooks not run"
    | "few cases"
    | "ignored result"
    | "no fixture"
    | "passed on nothing"
    | `unseen ${string}`;
  readonly site: Site;
  /** The risk, then the remedy. */
  readonly text: string;
}
