export const TYPESCRIPT_FILE: RegExp = /\.[cm]?tsx?$/;
export const DECLARATION_FILE: RegExp = /\.d(\.[^./\\]+)?\.[cm]?ts$/;
export const CODE_FILE: RegExp = /\.[cm]?[jt]sx?$/;
