// GitHub Actions' workflow commands, which put a message beside a line of a pull request.

import type { TestReport } from "../result/test.js";
import type { Location } from "../source/source.js";
import { commandLine } from "./command.js";
import { complaintsOf, isTrouble, placeOfCheck } from "./test.js";
import { plain } from "./text.js";

const inMessage = (text: string): string => plain(text).replaceAll("%", "%25");
const inProperty = (text: string): string =>
  inMessage(text).replaceAll(":", "%3A").replaceAll(",", "%2C");

/** `fromRoot` gives a file's path from the root of the repository. */
export function renderAnnotations(
  { checks, warnings }: TestReport,
  fromRoot: (file: string) => string,
): string {
  const annotation = (level: string, place: Location, title: string, lines: string[]): string => {
    const position = place.line > 0 ? `,line=${place.line},col=${place.column}` : "";
    const properties = `file=${inProperty(fromRoot(place.file))}${position},title=${inProperty(title)}`;
    return `::${level} ${properties}::${lines.map(inMessage).join("%0A")}\n`;
  };
  return [
    ...checks.filter(isTrouble).map((check) => {
      const { file, name, message, command } = check;
      const lines = [message, ...complaintsOf(check).slice(1), commandLine(command)];
      // A line of a file that is not in the repository cannot be shown.
      const isOutside = /^\.\.\/|(^|\/)node_modules\//.test(fromRoot(placeOfCheck(check).file));
      return annotation(
        "error",
        isOutside ? check : placeOfCheck(check),
        `${file} (${name})`,
        lines,
      );
    }),
    ...warnings.map((warning) => annotation("warning", warning, "Fenceline", [warning.message])),
  ].join("");
}
