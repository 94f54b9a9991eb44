export class Basket {
  private goods: number = 0;

  add(price: number): void {
    this.goods += price;
  }

  checkOut(): { delivery: number; total: number } {
    const delivery = this.goods >= 50 ? 0 : 4;
    return { delivery, total: this.goods + delivery };
  }
}
