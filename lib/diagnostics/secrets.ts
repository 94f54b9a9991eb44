const SECRET_FRAGMENT: RegExp =
  /passw(or)?d|passphrase|secret|token|credential|authorization|cookie|bearer|(api|access|private|signing|encryption|license)key|sessionid|connectionstring/;
// Too short to look for inside other words, as in "author" and "passed".
const SECRET_WORDS: ReadonlySet<string> = new Set(["auth", "jwt", "otp", "pass", "pin", "pwd"]);

export function isSecretKey(key: string): boolean {
  const words = key
    .slice(0, 200)
    .replace(/([a-z])([A-Z])/g, "$1 $2")
    .toLowerCase()
    .split(/[^a-z]+/);
  return SECRET_FRAGMENT.test(words.join("")) || words.some((word) => SECRET_WORDS.has(word));
}

/** Hides the password in a URL such as `postgres://user:password@host`. */
export function maskCredentials(text: string): string {
  return text.replace(/(:\/\/[^\s:/@]*:)[^\s/]+@/g, "$1[masked]@");
}
