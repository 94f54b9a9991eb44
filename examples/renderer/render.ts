const ENTITIES: Record<string, string> = { "<": "&lt;", ">": "&gt;", "&": "&amp;" };

function inline(text: string): string {
  return text
    .replace(/[<>&]/g, (character) => ENTITIES[character] ?? "")
    .replace(/\*(.+?)\*/g, "<em>$1</em>");
}

function block(text: string): string {
  const lines = text.split("\n");
  if (text.startsWith("# ")) return `<h1>${inline(text.slice(2))}</h1>`;
  if (!lines.every((line) => line.startsWith("- "))) return `<p>${inline(lines.join(" "))}</p>`;
  return ["<ul>", ...lines.map((line) => `  <li>${inline(line.slice(2))}</li>`), "</ul>"].join("\n");
}

/** Turns notes into HTML: a heading, lists, paragraphs and emphasis. */
export function render(notes: string): string {
  return `${notes
    .trim()
    .split(/\n{2,}/)
    .map(block)
    .join("\n")}\n`;
}
