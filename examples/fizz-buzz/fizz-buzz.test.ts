import { assume, describe } from "minutest-jest";
import { fizzBuzz } from "./fizz-buzz";

const numbers = Array.from({ length: 30 }, (_, index) => index + 1);

// Each `cover` proves that the assumption let through the cases that tell this theory from the others.
describe("fizzBuzz", ({ theory }) => {
  theory(
    "multiples of 3 start with Fizz",
    { n: numbers },
    (_, { n }, t) => {
      assume(n % 3 === 0);
      t.label(n % 5 === 0 ? "also of 5" : "of 3 alone");
      expect(fizzBuzz(n)).toMatch(/^Fizz/);
    },
    { cover: ["of 3 alone", "also of 5"] },
  );

  theory(
    "multiples of 5 end with Buzz",
    { n: numbers },
    (_, { n }, t) => {
      assume(n % 5 === 0);
      t.label(n % 3 === 0 ? "also of 3" : "of 5 alone");
      expect(fizzBuzz(n)).toMatch(/Buzz$/);
    },
    { cover: ["of 5 alone", "also of 3"] },
  );

  theory(
    "multiples of 15 are FizzBuzz",
    { n: numbers },
    (_, { n }, t) => {
      assume(n % 15 === 0);
      t.label(n % 2 === 0 ? "even" : "odd");
      expect(fizzBuzz(n)).toBe("FizzBuzz");
    },
    { cover: ["even", "odd"] },
  );

  theory(
    "the rest are their own digits",
    { n: numbers },
    (_, { n }, t) => {
      assume(n % 3 !== 0 && n % 5 !== 0);
      t.label(n < 10 ? "one digit" : "two digits");
      expect(fizzBuzz(n)).toBe(String(n));
    },
    { cover: { "one digit": 5, "two digits": 5 } },
  );
});
