export function fizzBuzz(n: number): string {
  return (n % 3 === 0 ? "Fizz" : "") + (n % 5 === 0 ? "Buzz" : "") || String(n);
}
