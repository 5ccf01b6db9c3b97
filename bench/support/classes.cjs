// The undecorated classes, with their fields declared as tsc emits them at ES2022. A process holds one contender,
// so fieldwise and class-validator never decorate the same ones.

class Signup {
  username;
  password;
  confirmPassword;
  email;
  age;
  newsletter;
  plan;
}

class Customer {
  name;
  email;
}

class Address {
  street;
  city;
  postcode;
}

class Line {
  sku;
  quantity;
  price;
}

class Order {
  customer;
  address;
  lines;
}

class Payment {
  id;
  accountId;
  dueOn;
  paidAt;
  amount;
  fee;
}

const toSignup = (signup) => Object.assign(new Signup(), signup);

const toOrder = ({ customer, address, lines }) =>
  Object.assign(new Order(), {
    customer: Object.assign(new Customer(), customer),
    address: Object.assign(new Address(), address),
    lines: lines.map((line) => Object.assign(new Line(), line)),
  });

module.exports = { Address, Customer, Line, Order, Payment, Signup, toOrder, toSignup };
