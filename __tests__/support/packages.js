/** The files of an installed package that ships only ES modules. */
function esPackage(name, files, manifest = {}) {
  const all = { "package.json": { name, type: "module", main: "index.js", ...manifest }, ...files };
  return Object.fromEntries(
    Object.entries(all).map(([file, text]) => [`node_modules/${name}/${file}`, text]),
  );
}

const commonJsPackage = (name, files) => esPackage(name, files, { type: "commonjs" });

module.exports = { commonJsPackage, esPackage };
