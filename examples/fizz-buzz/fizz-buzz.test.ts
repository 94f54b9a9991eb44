import { assume, rootContext } from "minutest-jest";
import { fizzBuzz } from "./fizz-buzz";

const numbers = Array.from({ length: 30 }, (_, index) => index + 1);

rootContext("fizzBuzz", ({ theory }) => {
  theory("multiples of 3 start with Fizz", { n: numbers }, (_, { n }) => {
    assume(n % 3 === 0);
    expect(fizzBuzz(n)).toMatch(/^Fizz/);
  });

  theory("multiples of 5 end with Buzz", { n: numbers }, (_, { n }) => {
    assume(n % 5 === 0);
    expect(fizzBuzz(n)).toMatch(/Buzz$/);
  });

  theory("multiples of 15 are FizzBuzz", { n: numbers }, (_, { n }) => {
    assume(n % 15 === 0);
    expect(fizzBuzz(n)).toBe("FizzBuzz");
  });

  theory("the rest are their own digits", { n: numbers }, (_, { n }) => {
    assume(n % 3 !== 0 && n % 5 !== 0);
    expect(fizzBuzz(n)).toBe(String(n));
  });
});
