// Under `automock`, Jest loads this in place of a generated mock, whose arbitraries would be undefined.
declare const jest: { deepUnmock(name: string): unknown; requireActual(name: string): unknown };

jest.deepUnmock("fast-check");
export = jest.requireActual("../fast-check.js");
