// The undecorated classes. A process holds one contender, so fieldwise and class-validator never decorate the same ones.

export class Signup {
  username!: string;
  password!: string;
  confirmPassword!: string;
  email!: string;
  age!: number;
  newsletter!: boolean;
  plan!: string;
}

export class Customer {
  name!: string;
  email!: string;
}

export class Address {
  street!: string;
  city!: string;
  postcode!: string;
}

export class Line {
  sku!: string;
  quantity!: number;
  price!: number;
}

export class Order {
  customer!: Customer;
  address!: Address;
  lines!: Line[];
}

export class Payment {
  id!: string;
  accountId!: string;
  dueOn!: string;
  paidAt!: Date;
  amount!: string;
  fee!: string;
}

export const toSignup = (signup: Signup): Signup => Object.assign(new Signup(), signup);

export const toOrder = ({ customer, address, lines }: Order): Order =>
  Object.assign(new Order(), {
    customer: Object.assign(new Customer(), customer),
    address: Object.assign(new Address(), address),
    lines: lines.map((line) => Object.assign(new Line(), line)),
  });
