// The bundler puts the compiled engine in the place of this module.
declare module "tonedial.wasm" {
  const bytes: Uint8Array<ArrayBuffer>;
  export default bytes;
}
