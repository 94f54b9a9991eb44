import { useState, type ReactElement } from "react";

export function Counter(): ReactElement {
  const [clicks, setClicks] = useState(0);
  return <button onClick={() => setClicks(clicks + 1)}>Clicks: {clicks}</button>;
}
