// Ten small classes, each with one planted bug, and the rules that compare each with a model.
// A rule is [name, arbitraries, body, precondition], and its body and precondition get `{ real, model }`.
const assert = require("node:assert/strict");
const fc = require("minutest-jest/fast-check");

const key = fc.nat(5);
const amount = fc.integer({ min: 1, max: 100 });
const isNotEmpty = ({ model }) => model.length > 0;

function queue(make) {
  return {
    start: () => ({ real: make(), model: [] }),
    rules: [
      ["push", { amount }, ({ real, model }, { amount }) => (real.push(amount), model.push(amount))],
      ["shift", {}, ({ real, model }) => assert.equal(real.shift(), model.shift()), isNotEmpty],
      ["clear", {}, ({ real, model }) => (real.clear(), (model.length = 0))],
    ],
  };
}

class Ring {
  items = Array(4);
  head = 0;
  size = 0;
  push(item) {
    if (this.size === this.items.length) this.grow();
    this.items[(this.head + this.size++) % this.items.length] = item;
  }
  grow() {
    this.items = [...this.items.slice(this.head), ...this.items.slice(0, this.head), ...Array(this.size)];
    this.head = 0;
  }
  shift() {
    const item = this.items[this.head];
    this.head = (this.head + 1) % this.items.length;
    this.size--;
    return item;
  }
  clear() {
    this.head = this.size = 0;
  }
}

class Lru {
  entries = new Map();
  touch(name, value) {
    this.entries.delete(name);
    this.entries.set(name, value);
  }
  get(name) {
    if (this.entries.has(name)) this.touch(name, this.entries.get(name));
    return this.entries.get(name);
  }
  set(name, value) {
    this.touch(name, value);
    if (this.entries.size > 3) this.entries.delete(this.entries.keys().next().value);
  }
}

function cache(make, names = key) {
  return {
    start: () => ({ real: make(), model: new Lru() }),
    rules: [
      [
        "set",
        { names, amount },
        ({ real, model }, { names, amount }) => [real, model].forEach((each) => each.set(names, amount)),
      ],
      ["get", { names }, ({ real, model }, { names }) => assert.equal(real.get(names), model.get(names))],
    ],
  };
}

class Ledger {
  balances = [0, 0, 0];
  history = [];
  deposit(to, sum) {
    this.history.push([...this.balances]);
    this.balances[to] += sum;
  }
  transfer(from, to, sum) {
    if (this.balances[from] < sum) return;
    this.history.push([...this.balances]);
    this.balances[from] -= sum;
    this.balances[to] += sum;
  }
  undo() {
    this.balances = this.history.pop() ?? this.balances;
  }
}

function ledger(make) {
  const account = fc.nat(2);
  const onBoth =
    (method) =>
    ({ real, model }, values) => {
      for (const each of [real, model]) each[method](...Object.values(values));
      assert.deepEqual(real.balances, model.balances);
    };
  return {
    start: () => ({ real: make(), model: new Ledger() }),
    rules: [
      ["deposit", { account, amount }, onBoth("deposit")],
      ["transfer", { from: account, to: account, amount }, onBoth("transfer")],
      ["undo", {}, onBoth("undo")],
    ],
  };
}

class Pool {
  idle = [];
  made = 0;
  acquire() {
    return this.idle.pop() ?? ++this.made;
  }
  release(connection) {
    this.idle.push(connection);
  }
  discard() {}
}

function pool(make) {
  const giveBack =
    (method) =>
    ({ real, model }, { key }) =>
      real[method](...model.splice(key % model.length, 1));
  const acquire = ({ real, model }) => {
    const connection = real.acquire();
    assert.ok(!model.includes(connection));
    model.push(connection);
  };
  return {
    start: () => ({ real: make(), model: [] }),
    rules: [
      ["acquire", {}, acquire],
      ["release", { key }, giveBack("release"), isNotEmpty],
      ["discard", { key }, giveBack("discard"), isNotEmpty],
    ],
  };
}

const withBug = (Class, methods) => () => Object.assign(new Class(), methods);

module.exports = {
  "a ring that grows without unwrapping": queue(
    withBug(Ring, {
      grow() {
        this.items.length *= 2;
      },
    }),
  ),
  "a ring that stops growing at 16": queue(
    withBug(Ring, {
      grow() {
        if (this.size < 16) Ring.prototype.grow.call(this);
      },
    }),
  ),
  "a clear that keeps one item": queue(
    withBug(Ring, {
      clear() {
        this.size = Math.min(this.size, 1);
      },
    }),
  ),
  "a cache whose reads do not refresh": cache(
    withBug(Lru, {
      get(name) {
        return this.entries.get(name);
      },
    }),
  ),
  "a cache that keeps the first value of a wide key": cache(
    withBug(Lru, {
      touch(name, value) {
        Lru.prototype.touch.call(this, name, this.entries.get(name) ?? value);
      },
    }),
    fc.uuid(),
  ),
  "a transfer to oneself that makes money": ledger(
    withBug(Ledger, {
      transfer(from, to, sum) {
        const before = this.balances[to];
        Ledger.prototype.transfer.call(this, from, to, sum);
        if (from === to && before >= sum) this.balances[to] = before + sum;
      },
    }),
  ),
  "a transfer that refuses the exact balance": ledger(
    withBug(Ledger, {
      transfer(from, to, sum) {
        if (this.balances[from] > sum) Ledger.prototype.transfer.call(this, from, to, sum);
      },
    }),
  ),
  "an undo that remembers only three steps": ledger(
    withBug(Ledger, {
      undo() {
        this.history = this.history.slice(-3);
        Ledger.prototype.undo.call(this);
      },
    }),
  ),
  "a pool that reuses the number of a discarded connection": pool(
    withBug(Pool, {
      discard() {
        this.made--;
      },
    }),
  ),
  "a pool that lists its fourth idle connection twice": pool(
    withBug(Pool, {
      release(connection) {
        if (this.idle.push(connection) === 4) this.idle.push(connection);
      },
    }),
  ),
};
