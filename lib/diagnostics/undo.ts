import { types } from "node:util";
import { walk } from "./object-graph";
import { mapEntries, setValues } from "./reflection";

/** Returns a function that puts back, in place, whatever `root` holds now. */
export function remember(root: unknown, isExempt: (value: object) => boolean): () => void {
  const undos = walk(root, isExempt).nodes.map(({ value }) => undoFor(value));
  return () => undos.forEach((undo) => undo());
}

function undoFor(value: object): () => unknown {
  if (types.isDate(value)) return value.setTime.bind(value, value.getTime());
  if (types.isTypedArray(value)) {
    const bytes = new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
    return bytes.set.bind(bytes, bytes.slice());
  }
  if (types.isMap(value)) {
    const entries = [...mapEntries(value)];
    return () => {
      value.clear();
      for (const entry of entries) value.set(...entry);
    };
  }
  if (types.isSet(value)) {
    const items = [...setValues(value)];
    return () => {
      value.clear();
      for (const item of items) value.add(item);
    };
  }
  const descriptors = Object.entries(Object.getOwnPropertyDescriptors(value));
  return () => {
    for (const key of Object.keys(value)) Reflect.deleteProperty(value, key);
    for (const [key, descriptor] of descriptors) Reflect.defineProperty(value, key, descriptor);
  };
}
