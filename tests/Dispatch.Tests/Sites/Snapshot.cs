namespace Dispatch.Tests;

public static class Snapshot
{
    /// <summary>Compares text with a reviewed file in Fixtures. A failure prints the whole text, to review and paste.</summary>
    public static void Matches(string file, string actual) =>
        Assert.True(File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "Fixtures", file)) == actual, $"Fixtures/{file} differs from:\n{actual}");
}
