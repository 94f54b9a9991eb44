const SECRET_WORD: RegExp =
  /^(\w*passw(or)?d|passphrase|secret|token|credentials?|authorization|cookie|bearer|auth|jwt|otp|pass|pin|pwd)$/;
const SECRET_PAIR: RegExp =
  /^((api|access|private|secret|signing|encryption|license)key|(access|auth|api|refresh)token|sessionid|connectionstring)$/;

export const MASKED: string = "[masked]";

/** Whether a member or a variable of that name holds a secret. Only whole words count, so `tokens` does not. */
export function isSecretName(name: string): boolean {
  const words = name
    .slice(0, 200)
    .replace(/([a-z])([A-Z])|([A-Z])([A-Z][a-z])/g, "$1$3 $2$4")
    .toLowerCase()
    .split(/[^a-z]+/);
  return words.some(
    (word, at) =>
      SECRET_WORD.test(word) || SECRET_PAIR.test(word) || SECRET_PAIR.test(word + (words[at + 1] ?? "")),
  );
}
