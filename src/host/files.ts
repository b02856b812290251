export interface FileStatus {
  readonly kind: "file" | "folder" | "pipe" | "device";
  readonly size: number;
}

export interface FolderEntry {
  readonly name: string;
  /** A link to a folder is not one. */
  readonly isFolder: boolean;
}

/** The platform's syntax of paths. The names and meanings are those of Node's `path` module. */
export interface Paths {
  readonly sep: string;
  join(...parts: string[]): string;
  resolve(...parts: string[]): string;
  relative(from: string, to: string): string;
  dirname(path: string): string;
  isAbsolute(path: string): boolean;
}

/** Reads the user's files. What cannot be read is an `InputError` that gives the cause. */
export interface Files {
  readonly paths: Paths;
  /** The folder that holds the bundled `models` and `litmus` folders. */
  readonly packageFolder: string;
  /** Gives the first `most` bytes at most, since a pipe or device may never end. */
  read(path: string, most: number): Uint8Array;
  readStandardInput(most: number): Uint8Array;
  /** Follows links. Gives nothing if there is no such file. */
  status(path: string): FileStatus | undefined;
  list(folder: string): FolderEntry[];
  /** The absolute path of a file that exists, with all links followed. */
  realPath(path: string): string;
}

/** Temporary files, known by numbers that all threads can use. */
export interface SpillDisk {
  /** Throws an `InputError` if the files cannot be made. */
  open(count: number): number[];
  /** Gives 0, or a negative code for `describeFailure`. */
  write(file: number, bytes: Uint8Array, position: number): number;
  /** Says whether the file was long enough to fill `bytes`. */
  read(file: number, bytes: Uint8Array, position: number): boolean;
  close(file: number): void;
  describeFailure(code: number): string;
}
