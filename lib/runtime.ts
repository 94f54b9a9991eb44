import { Runtime } from "./loader/loader";

const runtime: new (...args: never[]) => object = Runtime;

export = runtime;
