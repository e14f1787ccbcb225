// The scripts are checked against a window's types. This is what the worker uses besides.

declare class FileReaderSync {
  readAsArrayBuffer(blob: Blob): ArrayBuffer;
}
