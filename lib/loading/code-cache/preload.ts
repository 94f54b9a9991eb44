// A worker of Jest's loads this before anything else.
import { startWarm, takeCacheDirectory } from "./start";

startWarm(takeCacheDirectory());
