// A worker of Jest's loads this before anything else.
import { startWarm } from "./warm-start";
import { takeCacheDirectory } from "./workers";

startWarm(takeCacheDirectory());
