using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Metadata.Internal;
using Microsoft.EntityFrameworkCore.Update;

#pragma warning disable EF1001 // EF Core has no public way to set a property past its tracker.

namespace Behalf.EntityFrameworkCore.Tracking;

/// <summary>
/// EF Core keeps the values that a write generated, such as new keys, to itself until the save is accepted. This puts
/// them into the objects for a moment, and takes them out again, since the save may yet fail.
/// </summary>
internal sealed class GeneratedValues : IDisposable
{
    private readonly Stack<(IClrPropertySetter Setter, object Entity, object? Value)> _replaced = [];

    public void Show(IEnumerable<IUpdateEntry> written)
    {
        foreach (IUpdateEntry entry in written)
        {
            foreach (IProperty property in entry.EntityType.GetFlattenedProperties())
            {
                if (!property.IsShadowProperty() && entry.HasStoreGeneratedValue(property))
                {
                    Show(entry.ToEntityEntry().Entity, property, entry.GetCurrentValue(property));
                }
            }
        }
    }

    public void Dispose()
    {
        while (_replaced.TryPop(out (IClrPropertySetter Setter, object Entity, object? Value) replaced))
        {
            replaced.Setter.SetClrValueUsingContainingEntity(replaced.Entity, replaced.Value);
        }
    }

    private void Show(object entity, IProperty property, object? generated)
    {
        object? held = property.GetGetter().GetClrValueUsingContainingEntity(entity);
        if (!Equals(held, generated))
        {
            IClrPropertySetter setter = ((IRuntimePropertyBase)property).GetSetter();
            setter.SetClrValueUsingContainingEntity(entity, generated);
            _replaced.Push((setter, entity, held));
        }
    }
}
