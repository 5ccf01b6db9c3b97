/** Changes to objects that belong to others, which can be taken back. */
export class Edits {
  private readonly undoings: (() => void)[] = [];

  setMetadata(key: string, value: unknown, target: object, property?: string): void {
    const hadOwn = Reflect.hasOwnMetadata(key, target, property!);
    const before: unknown = Reflect.getOwnMetadata(key, target, property!);
    Reflect.defineMetadata(key, value, target, property!);
    this.undoings.push(() =>
      hadOwn ? Reflect.defineMetadata(key, before, target, property!) : Reflect.deleteMetadata(key, target, property!),
    );
  }

  setItems(list: unknown[], items: unknown[]): void {
    const before = list.splice(0, list.length, ...items);
    this.undoings.push(() => list.splice(0, list.length, ...before));
  }

  setProperty(target: object, name: string, descriptor: PropertyDescriptor): void {
    const before = Object.getOwnPropertyDescriptor(target, name);
    Object.defineProperty(target, name, { ...descriptor, configurable: true });
    this.undoings.push(() =>
      before ? Object.defineProperty(target, name, before) : Reflect.deleteProperty(target, name),
    );
  }

  undo(): void {
    for (const undo of this.undoings.splice(0).reverse()) undo();
  }
}
