using Behalf.Rules;

namespace Behalf.AspNetCore.Controllers.Responding;

/// <summary>The members that a response leaves out and adds.</summary>
internal sealed class ResponseShape((Type RowType, string Path)[] omitted, ComputedMember[] added)
{
    public static readonly ResponseShape Plain = new([], []);

    public (Type RowType, string Path)[] Omitted => omitted;

    public ComputedMember[] Added => added;

    /// <summary>
    /// Equal for shapes that can share JSON contracts. What an added member computes is no part of it, since that may
    /// differ with each call.
    /// </summary>
    public string Key => field ??= string.Join(
        '\n', omitted.Select(member => $"-{member.RowType.TypeHandle.Value} {member.Path}")
            .Concat(added.Select(member => $"+{member.RowType.TypeHandle.Value} {member.Name}")));

    public bool Omits(Type owner, string path) =>
        omitted.Any(member => owner.IsAssignableTo(member.RowType) && FieldPath.Overlap(member.Path, path));

    public ResponseShape And(ResponseShape later) => new(
        [.. omitted.Union(later.Omitted)],
        [
            .. added.Where(member =>
                !later.Added.Any(other => other.Name == member.Name && other.RowType == member.RowType)),
            .. later.Added,
        ]);
}
