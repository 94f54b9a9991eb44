// Under `automock`, Jest loads this in place of a generated mock, whose rootContext would declare nothing.
declare const jest: { requireActual(name: string): unknown };

export = jest.requireActual("../index.js");
