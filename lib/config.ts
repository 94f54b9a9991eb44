export { withMinutest } from "./setup/config/with-minutest";
