namespace Behalf.Endpoints.Tests;

public sealed class Texts;
