import { rootContext } from "minutest-jest";
import { Basket } from "./basket";

rootContext<Basket>("Delivery charges", ({ fixture, scenario }) => {
  fixture(() => new Basket());

  scenario("An order of £50 is delivered free", (s) =>
    s
      .Given("a £30 book in the basket", (basket) => basket.add(30))
      .And("a £20 lamp", (basket) => basket.add(20))
      .When("the customer checks out", (basket) => basket.checkOut())
      .Then("delivery is free", (_, bill) => expect(bill.delivery).toBe(0))
      .And("they pay £50", (_, bill) => expect(bill.total).toBe(50)),
  );
});
