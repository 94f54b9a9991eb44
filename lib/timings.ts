import { TimingsReporter } from "./tools/timings/reporter";

const reporter: new (...args: never[]) => object = TimingsReporter;

export = reporter;
