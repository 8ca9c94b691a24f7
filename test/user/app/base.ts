export class Base {
  static Helper = class {
    help = 'real'
  }
  static create() {
    return 'real'
  }
  run() {
    return 'real'
  }
}
