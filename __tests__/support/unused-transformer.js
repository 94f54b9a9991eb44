exports.process = (_, file) => {
  throw new Error(`${file} was to be ignored.`);
};
