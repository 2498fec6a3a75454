/** The library refused. `line` and `column` count from 1, and are 0 where there is no place. */
export class TonedialError extends Error {
  override name = "TonedialError";

  constructor(
    message: string,
    readonly line = 0,
    readonly column = 0,
  ) {
    super(message);
  }
}

/** A setting or an argument is out of range. */
export class ArgumentError extends TonedialError {
  override name = "ArgumentError";
}

/** A text cannot be understood. */
export class ParseError extends TonedialError {
  override name = "ParseError";
}

/** Nothing has that name or address. */
export class NotFoundError extends TonedialError {
  override name = "NotFoundError";
}

/** A stated limit was passed. */
export class LimitError extends TonedialError {
  override name = "LimitError";
}

/** A text has more than one meaning. */
export class AmbiguousError extends TonedialError {
  override name = "AmbiguousError";
}

/** By td_status. */
export const errorClasses: Record<number, typeof TonedialError> = {
  [-1]: ArgumentError,
  [-3]: ParseError,
  [-4]: NotFoundError,
  [-5]: LimitError,
  [-6]: AmbiguousError,
};
