namespace Behalf.Manual.Web.Tests.Localization;

// begin-snippet: localization-marker
public sealed class Texts;
// end-snippet
