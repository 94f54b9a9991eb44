import { TimingsReporter } from "./timings/reporter";

const reporter: new (...args: never[]) => object = TimingsReporter;

export = reporter;
