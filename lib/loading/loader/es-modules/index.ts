// All that the compiler needs for ES modules, to be loaded in one go at the first.
export { converted } from "./conversion-cache";
export { EsModule, IMPORT_META_REMEDY, importMetaError, tryConversion } from "./es-module";
export { defineImportFunction } from "./import-function";
export { Linker, NOT_AN_ES_MODULE } from "./linker";
