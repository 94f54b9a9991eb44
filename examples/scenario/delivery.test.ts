import { describe } from "minutest-jest";
import { Basket } from "./basket";

describe("Delivery charges", ({ approveSpec, scenario }) => {
  approveSpec("delivery.md");

  scenario("An order of £50 is delivered free", (s) =>
    s
      .Given("an empty basket", { basket: () => new Basket() })
      .And("a £30 book in it", ({ basket }) => basket.add(30))
      .And("a £20 lamp", ({ basket }) => basket.add(20))
      .When("the customer checks out", ({ basket }) => basket.checkOut())
      .Then("delivery is free", (_, bill) => expect(bill.delivery).toBe(0))
      .And("they pay £50", (_, bill) => expect(bill.total).toBe(50)),
  );

  scenario.each([
    [10, 4],
    [49, 4],
  ])("An order of £%i costs £%i to deliver", (s, goods, charge) =>
    s
      .Given("an empty basket", { basket: () => new Basket() })
      .And(`£${goods} of goods in it`, ({ basket }) => basket.add(goods))
      .When("the customer checks out", ({ basket }) => basket.checkOut())
      .Then(`they pay £${goods + charge}`, (_, bill) => expect(bill.total).toBe(goods + charge)),
  );
});
