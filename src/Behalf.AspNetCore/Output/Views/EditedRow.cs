namespace Behalf.AspNetCore.Output.Views;

/// <summary>
/// The row of a resource's form, and which of its fields the database has said that the actor may write.
/// </summary>
internal sealed record EditedRow(object Row, Func<string, bool> AllowsWriteOf);
