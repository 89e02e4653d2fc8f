/** One `{[@|$]Name[,width][:format]}` of a template. */
export interface Hole {
  readonly name: string;
  /** The argument that fills it. */
  readonly index: number;
  readonly operator: '' | '@' | '$';
  /** Pads on the left, or on the right when negative. */
  readonly width: number;
  readonly format: string;
  /** The hole as written, which is what shows when its argument is missing. */
  readonly source: string;
}

/** A template, split at its holes: `literals[i]` stands before `holes[i]`, and the last one ends the text. */
export interface ParsedTemplate {
  readonly literals: readonly string[];
  readonly holes: readonly Hole[];
}
