export { withMinutest } from "./jest/setup/config/with-minutest";
