using System.Data.Common;
using Microsoft.EntityFrameworkCore.Storage;

namespace Behalf.EntityFrameworkCore.Saving.Inline;

/// <summary>An inline check with one actor's values. To a batch, it is a parameter that adds all of them.</summary>
internal sealed class BoundCheck(InlineSql sql, Dictionary<string, object?> values) : IRelationalParameter
{
    public InlineSql Sql => sql;

    public bool ReadsRelatedRows => !sql.Reach.IsEmpty;

    string IRelationalParameter.InvariantName => nameof(BoundCheck);

    void IRelationalParameter.AddDbParameter(DbCommand command, object? value) => AddTo(command);

    void IRelationalParameter.AddDbParameter(
        DbCommand command, IReadOnlyDictionary<string, object?>? parameterValues) =>
        AddTo(command);

    private void AddTo(DbCommand command)
    {
        foreach (IRelationalParameter parameter in sql.Parameters)
        {
            parameter.AddDbParameter(command, values);
        }
    }
}
